"""The cheapest plan that can be certified to give a level of protection."""
