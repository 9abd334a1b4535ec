"""The first-run set-up: the few settings that change a first plan most."""
