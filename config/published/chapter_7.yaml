# The values printed in chapter 7 of Yang (2013), tel-01234955. Shown beside ours, never used.

table_7_1:
  columns: [left, right, feet, tongue]
  example: 7
  rows:
    Band (Hz): [8-16, 21-29, 21-29, 21-29]
    Window (s): [0.9-3.9, 0.5-3.5, 0.5-3.5, 0.9-3.9]

table_7_2:
  columns: [k3, k6, l1]
  rows:
    Training: [180, 120, 120]
    Clean: [149, 92, 84]
    With artefacts: [41, 28, 36]
    With artefacts, %: [17, 23, 30]
    Test: [180, 120, 120]
  note: >-
    For k3 the thesis prints 41 trials with artefacts; its other figures imply 31.

table_7_3:
  columns: [1, 2, 3, 4, 5, 6, 7, 8, 9]
  rows:
    left / Band (Hz): [12-20, 15-23, 20-28, 22-30, 10-18, 13-21, 8-16, 8-16, 14-22]
    right / Band (Hz): [12-20, 11-19, 21-29, 14-18, 22-30, 13-21, 21-29, 11-19, 23-27]
    feet / Band (Hz): [12-20, 21-29, 18-26, 22-30, 26-30, 14-22, 21-29, 12-20, 22-30]
    tongue / Band (Hz): [12-20, 22-30, 19-27, 14-22, 10-18, 13-21, 21-29, 9-17, 12-20]
    left / Window (s): [0.7-3.7, 1.5-4.5, 0.7-3.7, 0.5-3.5, 0.5-3.5, 1.1-4.1, 0.9-3.9, 0.7-3.7, 0.5-2.5]
    right / Window (s): [0.9-3.9, 0.9-3.9, 0.7-3.7, 1.3-4.3, 0.5-3.0, 0.5-3.0, 0.5-3.5, 0.5-3.0, 0.5-2.5]
    feet / Window (s): [1.1-4.1, 2.3-5.3, 1.1-4.1, 1.7-4.7, 2.7-5.7, 0.5-3.5, 0.5-3.5, 1.3-4.3, 0.9-3.4]
    tongue / Window (s): [0.9-3.9, 2.7-5.7, 0.7-3.7, 0.5-3.5, 0.9-3.4, 0.9-3.9, 0.9-3.9, 0.5-3.5, 0.5-3.5]

table_7_4:
  columns: [4 Hz, 8 Hz, Total]
  rows:
    2 s: [2.8, 2.8, 5.6]
    2.5 s: [0, 11.1, 11.1]
    3 s: [2.8, 80.6, 83.4]
    Total: [5.6, 94.4, 100]
  note: >-
    The thesis's shares do not follow from its own Table 7.3.

table_7_6:
  columns: [1, 2, 3, 4, 5, 6, 7, 8, 9, Mean]
  rows:
    MFTFS: [0.47, 0.46, 0.31, 0.22, 0.13, 0.25, 0.52, 0.38, 0.48, 0.36]
  quoted:
    3rd place: [0.38, 0.18, 0.48, 0.33, 0.07, 0.14, 0.29, 0.49, 0.44, 0.31]
    5th place: [0.41, 0.17, 0.39, 0.25, 0.06, 0.16, 0.34, 0.45, 0.37, 0.29]
    1st place: [0.68, 0.42, 0.75, 0.48, 0.40, 0.27, 0.77, 0.75, 0.61, 0.57]
    2nd place: [0.69, 0.34, 0.71, 0.44, 0.16, 0.21, 0.66, 0.73, 0.69, 0.52]
    4th place: [0.46, 0.25, 0.65, 0.31, 0.12, 0.07, 0.00, 0.46, 0.42, 0.30]
  tests:
    - {of: [MFTFS, 3rd place], p: "> 0.05"}
    - {of: [MFTFS, 5th place], p: "> 0.05"}

table_7_7:
  columns: [k3, k6, l1, Mean]
  rows:
    All: [0.63, 0.71, 0.72, 0.69]
    Clean: [0.69, 0.70, 0.60, 0.66]

table_7_8:
  columns: [k3, k6, l1]
  rows:
    left / All, Band (Hz): [12-20, 22-30, 20-28]
    right / All, Band (Hz): [13-21, 26-30, 12-20]
    feet / All, Band (Hz): [13-21, 22-30, 22-30]
    tongue / All, Band (Hz): [12-20, 19-27, 12-20]
    left / All, Window (s): [0.9-3.9, 0.5-3.5, 2.7-5.7]
    right / All, Window (s): [1.9-4.9, 0.9-3.9, 1.1-4.1]
    feet / All, Window (s): [2.1-5.1, 2.7-5.7, 2.5-5.5]
    tongue / All, Window (s): [0.7-3.7, 2.7-5.7, 1.1-4.1]
    left / Clean, Band (Hz): [12-20, 22-30, 22-30]
    right / Clean, Band (Hz): [12-20, 26-30, 13-17]
    feet / Clean, Band (Hz): [13-21, 22-30, 22-30]
    tongue / Clean, Band (Hz): [12-20, 18-26, 12-20]
    left / Clean, Window (s): [2.5-5.0, 0.5-3.5, 0.7-2.7]
    right / Clean, Window (s): [2.1-5.1, 0.9-3.9, 2.3-4.8]
    feet / Clean, Window (s): [2.1-5.1, 2.3-5.3, 2.7-5.7]
    tongue / Clean, Window (s): [0.7-3.7, 2.7-5.7, 2.7-5.7]

table_7_10:
  columns: [k3, k6, l1, Mean]
  rows:
    MFTFS: [0.69, 0.71, 0.72, 0.71]
  quoted:
    1st place: [0.82, 0.76, 0.80, 0.79]
    2nd place: [0.90, 0.43, 0.71, 0.69]
    3rd place: [0.95, 0.41, 0.52, 0.63]
