"""The hybrid interface of thesis chapter 3: alpha wakes it, a saccade asks, a blink confirms.

Where the thesis is silent, or we depart from it:

- Overlapping states. Eq. 3.2 puts the threshold midway between the lowest eyes-closed and the
  highest eyes-open value. Where those overlap, we take the threshold that is wrong for the least
  time, both states weighing the same. Table 3.1 shows both.
- The resting level of the EOG is the median of the last 2 s, so offsets and slow drift cancel.
- Smoothing. The blink rule's Gaussian (3 samples at 512 Hz, so 5.9 ms) also precedes the saccade
  rule, against mains hum.
- A saccade's amplitude is the mean over the shortest `duration`, where the signal is furthest from
  rest for how steady it is. A cue with under a quarter of the median amplitude a degree is left
  out.
- Eqs. 3.6 and 3.7 sum over the five angles. The text says subjects, but fits each subject apart.
- A blink is judged when its peak is in the middle of the 600 ms window. Cued blinks set the
  threshold to two thirds of their median peak, and the asymmetry to 1.25 times their largest,
  within 0.1 to 1.5.
"""
