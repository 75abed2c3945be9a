from alzcli.cli import main

main()
