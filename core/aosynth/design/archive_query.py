"""What to ask Gaia's archive for. The program itself uses no network."""


def gaia_query(target: tuple[float, float], patrol_arcsec: float) -> str:
    """In ADQL. It reaches a little past the patrol radius, for stars that have moved."""
    circle = f"CIRCLE('ICRS', {target[0]:.6f}, {target[1]:.6f}, {1.5 * patrol_arcsec / 3600:.5f})"
    return (
        "SELECT source_id, ra, dec, ref_epoch, pmra, pmdec, phot_g_mean_mag, bp_rp\n"
        "FROM gaiadr3.gaia_source\n"
        f"WHERE 1 = CONTAINS(POINT('ICRS', ra, dec), {circle})"
    )
