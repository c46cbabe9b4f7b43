from rde_mpi.cli import main

raise SystemExit(main())
