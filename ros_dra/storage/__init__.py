"""What a robot keeps on its disk: its journal, its pose log and the team's key."""
