# The values printed in chapter 3 of Yang (2013), tel-01234955. Shown beside ours, never used.

table_3_1:
  columns: [1, 2, 3, 4, 5]
  rows:
    T: [31.1, 27.0, 58.8, 16, 9.9]
    D: [2.11, 2.07, 1.81, 2.58, 3.13]
  note: &others >-
    The thesis's method on other data: its five subjects are other people, whose recordings are
    private. Their rows are for orientation, and no agreement is claimed.

table_3_2:
  columns: [1, 2, 3, 4, 5]
  rows:
    Left / a: [17.32, 18.84, 11.37, 15.22, 16.65]
    Left / b: [137.9, 73.11, 17.19, 268.3, 98.42]
    Left / R2: [0.9292, 0.9596, 0.9869, 0.9397, 0.9729]
    Right / a: [18.13, 13.53, 9.708, 25.31, 22.12]
    Right / b: [117.2, 235.7, 39.94, 83.39, 32.41]
    Right / R2: [0.9316, 0.9388, 0.9949, 0.9573, 0.9827]
    Up / a: [37.16, 55.00, 37.13, 55.14, 51.06]
    Up / b: [-225.9, -304.5, -213.57, -602.7, -304.48]
    Up / R2: [0.9844, 0.9421, 0.9782, 0.9668, 0.9982]
    Down / a: [17.44, 15.6, 8.463, 20.37, 34.40]
    Down / b: [169.88, 110.9, 72.34, 32.01, 47.83]
    Down / R2: [0.9920, 0.9858, 0.9946, 0.9602, 0.9861]
  note: *others

table_3_3: # printed as + and -
  columns: [1, 2, 3, 4, 5]
  rows:
    1 right: ["yes", "yes", "yes", "yes", "yes"]
    2 down: ["yes", "yes", "yes", "no", "yes"]
    3 left: ["yes", "yes", "yes", "yes", "yes"]
    4 down: ["yes", "no", "yes", "yes", "yes"]
    5 right: ["yes", "yes", "yes", "yes", "yes"]
    6 up: ["yes", "no", "yes", "no", "yes"]
    TP: [1.00, 0.67, 1.00, 0.67, 1.00]
    FP: [0.00, 0.00, 0.00, 0.00, 0.00]
  note: *others
