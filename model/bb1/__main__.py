from bb1.cli import main

main()
