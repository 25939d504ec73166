# The values printed in chapter 5 of Yang (2013), tel-01234955. Shown beside ours, never used.

table_5_1:
  columns: [aa, al, av, aw, ay]
  rows:
    0-2 s: [0.53, 0.78, 0.49, 0.66, 0.73]
    0.5-2.5 s: [0.67, 0.89, 0.61, 0.51, 0.90]
    1-3 s: [0.67, 0.87, 0.61, 0.71, 0.92]
    1.5-3.5 s: [0.67, 0.87, 0.61, 0.75, 0.84]
    2-4 s: [0.64, 0.88, 0.58, 0.81, 0.80]

table_5_2:
  columns: [aa, al, av, aw, ay, Mean]
  rows:
    CSL electrodes: [4, 5, 8, 1, 11, 6]
    CSTI electrodes: [8, 6, 11, 10, 11, 9]
    CSL: [0.61, 0.82, 0.63, 0.74, 0.84, 0.73]
    CSTI: [0.67, 0.88, 0.61, 0.81, 0.92, 0.78]
  tests:
    - {of: [CSTI, CSL], p: "< 0.05", without: av}

table_5_3:
  columns: [aa, al, av, aw, ay, Mean]
  rows:
    CSP BP: [0.46, 0.94, 0.68, 0.94, 0.75, 0.76]
    CSP TDP: [0.47, 0.94, 0.69, 0.94, 0.84, 0.78]
    3C BP: [0.64, 0.79, 0.58, 0.73, 0.81, 0.71]
    3C TDP: [0.59, 0.81, 0.59, 0.79, 0.82, 0.72]
    CSL: [0.61, 0.82, 0.63, 0.74, 0.84, 0.73]
    CSTI: [0.67, 0.88, 0.61, 0.81, 0.92, 0.78]
  tests:
    - {of: [CSP TDP, CSP BP], p: "> 0.05"}
    - {of: [3C TDP, 3C BP], p: "> 0.05"}
    - {of: [CSTI, 3C BP], p: "< 0.05"}
    - {of: [CSTI, 3C TDP], p: "< 0.05"}
    - {of: [CSTI, CSP BP], p: "> 0.05"}
    - {of: [CSL, 3C BP], p: "> 0.05"}
    - {of: [CSL, 3C TDP], p: "> 0.05"}

table_5_4:
  columns: [aa, al, av, aw, ay]
  rows:
    Standard / BP: [0.64, 0.79, 0.58, 0.73, 0.81]
    Left / BP: [0.57, 0.65, 0.54, 0.58, 0.77]
    Right / BP: [0.48, 0.74, 0.53, 0.66, 0.50]
    Forward / BP: [0.52, 0.61, 0.59, 0.65, 0.69]
    Backward / BP: [0.69, 0.80, 0.61, 0.66, 0.79]
    Standard / TDP: [0.59, 0.81, 0.59, 0.79, 0.82]
    Left / TDP: [0.56, 0.70, 0.64, 0.54, 0.74]
    Right / TDP: [0.51, 0.77, 0.59, 0.66, 0.59]
    Forward / TDP: [0.49, 0.68, 0.62, 0.64, 0.66]
    Backward / TDP: [0.63, 0.86, 0.62, 0.70, 0.77]
  tests:
    - {of: [Forward, Standard], p: "< 0.01"}
    - {of: [Forward, Backward], p: "< 0.01"}

table_5_5:
  columns: [aa, al, av, aw, ay, Mean]
  rows:
    CSTI: [35, 17, 52, 34, 16, 31]
    CSL: [27, 15, 33, 25, 14, 21]
    "IR(CSL : CSTI), %": [92, 100, 88, 88, 100, 94]
  note: >-
    The thesis prints the CSL and CSTI columns the other way round; its text and its ratios hold
    only as shown here.

table_5_6:
  columns: [aa, al, av, aw, ay]
  rows:
    CSTI: [CCP5 CP5, C3, none, C4, C3 CFC5 C5 CCP5 CP5 CP3]
    CSL: [CCP5, C3, none, C4, CCP5]

table_5_7:
  columns: [aa, al, av, aw, ay, Mean]
  rows:
    CSP BP / mean: [0.76, 0.92, 0.69, 0.94, 0.87, 0.83]
    CSP BP / SD: [0.12, 0.13, 0.04, 0.02, 0.06, null]
    CSP TDP / mean: [0.76, 0.92, 0.68, 0.96, 0.88, 0.84]
    CSP TDP / SD: [0.10, 0.14, 0.03, 0.02, 0.05, null]
    3C BP / mean: [0.62, 0.85, 0.60, 0.75, 0.83, 0.73]
    3C BP / SD: [0.03, 0.02, 0.03, 0.02, 0.02, null]
    3C TDP / mean: [0.62, 0.88, 0.61, 0.80, 0.83, 0.75]
    3C TDP / SD: [0.04, 0.02, 0.03, 0.03, 0.02, null]
    CSL / mean: [0.68, 0.90, 0.62, 0.81, 0.84, 0.77]
    CSL / SD: [0.04, 0.03, 0.03, 0.05, 0.04, null]
    CSTI / mean: [0.71, 0.92, 0.61, 0.82, 0.89, 0.79]
    CSTI / SD: [0.04, 0.02, 0.04, 0.05, 0.02, null]
  tests:
    - {of: [CSTI, CSL], p: ["< 0.01", "< 0.01", "", "< 0.01", "< 0.01"]}
    - {of: [CSTI, 3C TDP], p: ["< 0.05", "< 0.05", "", "< 0.05", "< 0.05"]}
    - {of: [CSL, 3C TDP], p: ["< 0.05", "< 0.05", "", "< 0.05", "< 0.05"]}
    - {of: [CSP TDP, CSTI], p: ["< 0.01", "", "< 0.01", "< 0.01", ""]}
