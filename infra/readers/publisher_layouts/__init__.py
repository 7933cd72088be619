"""Files that are known by the layout that their publisher gives them."""
