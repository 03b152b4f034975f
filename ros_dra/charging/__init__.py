"""When a robot goes to charge, and at which charger."""
