"""What every service uses: locks, history, reservations, the settings in force and errors."""
