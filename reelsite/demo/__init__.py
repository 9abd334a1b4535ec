"""A synthetic company for `reelsite demo`. Every name and figure in it is made up."""
