"""The three panels of inputs. Their rows come from the design's fields."""
