"""The pictures of `mb_lazy.plot`."""
