"""The hybrid interface of thesis chapter 3: alpha wakes it, a saccade asks, a blink confirms."""
