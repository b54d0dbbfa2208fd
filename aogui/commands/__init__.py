"""What each menu item does."""
