from reelsite.cli import main

main(prog_name="reelsite")
