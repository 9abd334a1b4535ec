"""Help with decisions: the make list, remedies, what-ifs and trends."""
