"""The models of weighted networks: counts, and any weights given the ties."""
