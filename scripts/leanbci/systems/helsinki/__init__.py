"""Helsinki (Jylänki 2006): one second of signal, and a classifier retrained after every trial.

How we read the paper, and where we depart from it:

- The thesis takes the second around a timed movement. Cued imagery has no such moment, so the
  window starts 1 s after the cue.
- The candidates are 0.5-3 Hz and every 2 Hz band in 4-30 Hz, in pieces of 50 and 100 ms. One is
  passed over if it overlaps a chosen one in both frequency and time.
- Eq. 2.38 is read as the logistic function. It is fitted to convergence with a weak ridge, which
  keeps it finite on few trials, and with both classes weighing the same.
- Bits a minute use the recordings' pace of about 8 s a trial, not the thesis's 2 s.
- Recordings mix the classes, so a circle game takes the next trials of its own class.
- Matching each trial to its own class's average separates the classes even in noise. The same is
  therefore done with shuffled classes.
"""
