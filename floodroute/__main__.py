from floodroute.cli.main import main

main()
