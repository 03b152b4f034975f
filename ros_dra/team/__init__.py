"""What a robot knows of its team, and the packets by which it learns that."""
