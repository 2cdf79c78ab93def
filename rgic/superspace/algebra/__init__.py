"""N=1 superspace algebra, in the conventions of Wess and Bagger. `program.run` is the way in."""
