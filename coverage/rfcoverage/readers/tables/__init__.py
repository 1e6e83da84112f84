"""Tables in any format, and the positions and quantities in them."""
