from bowtie.commands import main

main()
