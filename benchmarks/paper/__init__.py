"""The experiments of Fatima and Reinert."""
