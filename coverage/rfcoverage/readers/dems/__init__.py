"""DEMs as users have them, as patches of heights in metres."""
