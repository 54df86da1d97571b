"""`memm fetch`: the public files that a config names, and downloading and checking them."""
