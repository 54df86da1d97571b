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
