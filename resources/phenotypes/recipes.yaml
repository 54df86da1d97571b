# The recipes that ship with memm. A file of your own has the same form.
# See `memm manual recipes`.
# Instance 2 is the first imaging visit and instance 0 the baseline.
# The ranges are memm's choice of what is plausible, not limits that UK Biobank sets.
format_version: 1
recipes:
  # Outcomes
  cigarettes_per_day:
    label: cigarettes per day
    unit: cigarettes a day
    sources:
      - {field: 3456, when: {20116: [2]}}
      - {field: 6183, when: {20116: [2]}, optional: true}
      - {field: 2887, when: {20116: [1]}}
    instances: [2, 0]
    range: [0, 150]
  ever_smoked:
    label: ever having smoked
    field: 20116
    instances: [2, 0]
    threshold: 1
    levels: [never, previous or current]
  alcohol_frequency:
    label: drinking days per week
    unit: days a week
    field: 1558
    instances: [2, 0]
    recode: {1: 6.5, 2: 3.5, 3: 1.5, 4: 0.5, 5: 0.1, 6: 0}
  body_mass_index:
    label: body mass index
    unit: kg/m²
    field: 21001
    instances: [2, 0]
    follows_outcome: true
    range: [12, 75]
  fluid_intelligence:
    label: fluid intelligence
    unit: correct answers of 13
    field: 20016
    instances: [2, 0]
    range: [0, 13]
  neuroticism:
    label: neuroticism
    unit: points of 12
    field: 20127
    instances: [0]
    range: [0, 12]
  systolic_pressure:
    label: systolic blood pressure
    unit: mmHg
    field: 4080
    instances: [2, 0]
    follows_outcome: true
    combine: mean
    range: [60, 270]
  diastolic_pressure:
    label: diastolic blood pressure
    unit: mmHg
    field: 4079
    instances: [2, 0]
    follows_outcome: true
    combine: mean
    range: [30, 150]

  # Diseases, from whichever of their sources the table has
  depression:
    label: depression
    cases:
      - {field: 130894, optional: true} # first report of F32
      - {field: 130896, optional: true} # F33
      - {field: 41270, codes: [F32, F33], optional: true}
      - {field: 20002, codes: [1286], optional: true}
    controls:
      without: # other mood disorders
        - {field: 41270, codes: [F30-F39], optional: true}
        - {field: 20002, codes: [1291, 1531], optional: true}
  dementia:
    label: dementia
    cases:
      - {field: 42018, optional: true} # UK Biobank's own definition
      - {field: 130836, optional: true} # first report of F00
      - {field: 130838, optional: true} # F01
      - {field: 130840, optional: true} # F02
      - {field: 130842, optional: true} # F03
      - {field: 131036, optional: true} # G30
      - {field: 41270, codes: [F00-F03, G30], optional: true}
    controls:
      without: # this answer also covers milder impairment
        - {field: 20002, codes: [1263], optional: true}
  alcohol_use_disorder:
    label: alcohol use disorder
    cases:
      - {field: 41270, codes: [F10.1, F10.2], optional: true}
      - {field: 20002, codes: [1408], optional: true}
    controls:
      without: # other harm from alcohol
        - {field: 41270, codes: [F10, K70], optional: true}
        - {field: 20002, codes: [1604], optional: true}
  hypertension:
    label: hypertension
    cases:
      - {field: 131286, optional: true} # first report of I10
      - {field: 41270, codes: [I10-I15], optional: true}
      - {field: 20002, codes: [1065, 1072], optional: true}
      - {field: 6150, codes: [4], optional: true}

  # Covariates
  age:
    label: age
    unit: years
    field: 21003
    instances: [2, 0]
    follows_outcome: true
    range: [18, 110]
  age_squared:
    label: age squared
    product: [age, age]
  age_by_sex:
    label: age by sex
    product: [age, sex]
  sex:
    label: sex
    field: 31
    categorical: true
  ancestry_pcs:
    label: ten ancestry principal components
    field: 22009
    arrays: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  genotyping_array:
    label: genotyping array
    field: 22000
    threshold: 0
    levels: [UK BiLEVE, Axiom]
  genotyping_batch:
    label: genotyping batch
    field: 22000
    categorical: true
  assessment_centre:
    label: baseline assessment centre
    field: 54
    instances: [0]
    categorical: true
  smoking_status:
    label: smoking status
    field: 20116
    instances: [2, 0]
    follows_outcome: true
    categorical: true

  # Covariates that only imaged people have
  age_at_imaging:
    label: age at imaging
    unit: years
    field: 21003
    instances: [2]
    range: [18, 110]
    imaging_only: true
  head_motion:
    label: mean head motion
    unit: mm
    field: 25741
    instances: [2]
    imaging_only: true
  head_size:
    label: head size scaling
    field: 25000
    instances: [2]
    imaging_only: true
  imaging_centre:
    label: imaging centre
    field: 54
    instances: [2]
    categorical: true
    imaging_only: true
