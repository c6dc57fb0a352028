"""Files that users drop on a page: receiving them, keeping them for a time, and opening them."""
