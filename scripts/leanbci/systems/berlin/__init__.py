"""Berlin (Blankertz et al. 2005): CSP and LDA steer a cursor, 25 times a second.

How we read the paper, and where we depart from it:

- The report's experimenter chose by eye. Here the band, and then the interval, is the candidate
  with the largest mean r² of log-power in its two best channels; r² is the share of the variance
  that the class explains. No CSP filter is dropped.
- Given more than two classes, the model keeps the pair with the best 3 × 5 folds and never answers
  another. `pair_cv`, the games and `calibrate` score that pair. The other protocols count the
  remaining classes as errors.
- `cursor_games` sets the bias midway between the classes, and takes the scale with the best bit
  rate, both on the last 100 training trials. The table gives them, for `--set`.
- The bit rate is Wolpaw's for two classes, and 0 below chance. No recorded trial aims at the middle
  basket, so landing there is undecided. Undecided trials take time and carry no bits. Time runs
  from the cue, plus the report's pause between trials.
- The mu indicator, which `inspect` also gives, is the area of the spectrum above its 1/f floor in
  7-15 Hz, in dB·Hz, averaged over FC3-CP3, FCz-CPz and FC4-CP4. C3, Cz or C4 stands in for a
  missing pair. The report gives no unit or threshold. `resting_rhythm` takes the 2 s before each
  training cue as the rest.
"""
