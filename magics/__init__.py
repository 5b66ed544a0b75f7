"""The command language of dsflint: %ds, %%ds and the shell command. No mathematics."""
