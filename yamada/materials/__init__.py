"""Material laws, as pure functions over arrays."""
