# Reserves and capital.
