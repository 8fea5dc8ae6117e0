"""What each kind of model does."""
