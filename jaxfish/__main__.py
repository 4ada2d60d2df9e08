from jaxfish.cli import main

main()
