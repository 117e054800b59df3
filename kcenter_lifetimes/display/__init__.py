"""Text and pictures, as the commands show them."""
