"""The cut loop, the lazy callback, the compact form, and the choice among them."""
