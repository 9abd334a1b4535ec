"""The pages that shipping staff use, by subject. They call the services and hold no rule."""
