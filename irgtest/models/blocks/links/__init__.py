"""The vertex weights of "chung_lu" and "dcsbm" under their own links, whatever the estimate."""
