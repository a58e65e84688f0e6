"""What the user says is uncertain: from the calls on a handle to a `Problem`."""
