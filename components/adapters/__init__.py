"""Between Docs and the arrays that the networks and the engine take and give."""
