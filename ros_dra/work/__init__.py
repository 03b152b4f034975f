"""What a robot does with its territory: a patrol, or a job."""
