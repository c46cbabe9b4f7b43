"""HS-ES and EBOwithCMAR, and the CMA-ES update that they share."""
