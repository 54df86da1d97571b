# What memm knows of UK Biobank's fields without a dictionary. field_types.yaml has their types.
#   title         as in exports whose headers are titles
#   labels        code: label, so that exports of codes and of labels read alike
#   category      true if every valid value is among the labels
#   missing       codes that mean "no answer"; any other negative value is a value
#   recode        codes that stand for a number
#   knows_codes   false where this file gives no more than the title
#   lists_events  an empty cell means that there were none
# Titles and the codes of 6150 and 20002 were compared with the Showcase's schema, and the other
# codes with public analysis code. None was compared with an export.
31:
  title: Sex
  category: true
  labels: &sexes {0: Female, 1: Male}
54:
  title: UK Biobank assessment centre
  labels:
    10003: Stockport (pilot)
    11001: Manchester
    11002: Oxford
    11003: Cardiff
    11004: Glasgow
    11005: Edinburgh
    11006: Stoke
    11007: Reading
    11008: Bury
    11009: Newcastle
    11010: Leeds
    11011: Bristol
    11012: Barts
    11013: Nottingham
    11014: Sheffield
    11016: Liverpool
    11017: Middlesborough
    11018: Hounslow
    11020: Croydon
    11021: Birmingham
    11022: Swansea
    11023: Wrexham
    11024: Cheadle (revisit)
    11025: Cheadle (imaging)
    11026: Reading (imaging)
    11027: Newcastle (imaging)
    11028: Bristol (imaging)
  label_patterns: {Middlesbrough: "11017"}
  category: true
1558:
  title: Alcohol intake frequency.
  category: true
  labels:
    -3: Prefer not to answer
    1: Daily or almost daily
    2: Three or four times a week
    3: Once or twice a week
    4: One to three times a month
    5: Special occasions only
    6: Never
  missing: [-3]
2887:
  title: Number of cigarettes previously smoked daily
  labels: &past_cigarettes {-10: Less than one a day, -1: Do not know}
  missing: [-1]
  recode: &under_one {-10: 0.5}
3456:
  title: Number of cigarettes currently smoked daily (current cigarette smokers)
  labels: {-10: Less than one a day, -3: Prefer not to answer, -1: Do not know}
  missing: [-3, -1]
  recode: *under_one
6183:
  title: Number of cigarettes previously smoked daily (current cigar/pipe smokers)
  labels: *past_cigarettes
  missing: [-1]
  recode: *under_one
20116:
  title: Smoking status
  category: true
  labels: {-3: Prefer not to answer, 0: Never, 1: Previous, 2: Current}
  missing: [-3]
21001:
  title: Body mass index (BMI)
21003:
  title: Age when attended assessment centre
21022:
  title: Age at recruitment
22000:
  title: Genotype measurement batch
  # The negative batches are real: they are the UK BiLEVE array's.
  label_patterns: {'UKBiLEVEAX_b(\d+)': '-\1', 'Batch_b0*(\d+)': '\1'}
22001:
  title: Genetic sex
  category: true
  labels: *sexes
22006:
  title: Genetic ethnic grouping
  category: true
  labels: {1: Caucasian}
22009:
  title: Genetic principal components
22019:
  title: Sex chromosome aneuploidy
  category: true
  labels: &flag {1: "Yes"}
22020:
  title: Used in genetic principal components
  category: true
  labels: *flag
22021:
  title: Genetic kinship to other participants
  category: true
  labels:
    -1: Participant excluded from kinship inference process
    0: No kinship found
    1: At least one relative identified
    10: Ten or more third-degree relatives identified
  missing: [-1]
22027:
  title: Outliers for heterozygosity or missing rate
  category: true
  labels: *flag
25000:
  title: Volumetric scaling from T1 head image to standard space
25741:
  title: Mean rfMRI head motion, averaged across space and time points

# Blood pressure and cognition
4079: {title: "Diastolic blood pressure, automated reading", unit: mmHg, knows_codes: false}
4080: {title: "Systolic blood pressure, automated reading", unit: mmHg, knows_codes: false}
20016: {title: Fluid intelligence score, knows_codes: false}
20127: {title: Neuroticism score, knows_codes: false}

# Illnesses
53: {title: Date of attending assessment centre}
191: {title: Date lost to follow-up}
40000: {title: Date of death}
6150:
  title: Vascular/heart problems diagnosed by doctor
  category: true
  labels:
    -7: None of the above
    -3: Prefer not to answer
    1: Heart attack
    2: Angina
    3: Stroke
    4: High blood pressure
  missing: [-3]
20002:
  title: Non-cancer illness code, self-reported
  lists_events: true
  labels: # only those that the shipped recipes read
    1065: hypertension
    1072: essential hypertension
    1263: dementia/alzheimers/cognitive impairment
    1286: depression
    1291: mania/bipolar disorder/manic depression
    1408: alcohol dependency
    1531: post-natal depression
    1604: alcoholic liver disease / alcoholic cirrhosis
20001: {title: "Cancer code, self-reported", knows_codes: false, lists_events: true}
20003: {title: "Treatment/medication code", knows_codes: false, lists_events: true}
20004: {title: "Operation code", knows_codes: false, lists_events: true}
40001: {title: "Underlying (primary) cause of death: ICD10", knows_codes: false, lists_events: true}
40002: {title: "Contributory (secondary) causes of death: ICD10", knows_codes: false, lists_events: true}
40006: {title: "Type of cancer: ICD10", knows_codes: false, lists_events: true}
41202: {title: "Diagnoses - main ICD10", knows_codes: false, lists_events: true}
41203: {title: "Diagnoses - main ICD9", knows_codes: false, lists_events: true}
41204: {title: "Diagnoses - secondary ICD10", knows_codes: false, lists_events: true}
41205: {title: "Diagnoses - secondary ICD9", knows_codes: false, lists_events: true}
41270: {title: "Diagnoses - ICD10", knows_codes: false, lists_events: true}
41271: {title: "Diagnoses - ICD9", knows_codes: false, lists_events: true}
41272: {title: "Operative procedures - OPCS4", knows_codes: false, lists_events: true}
42018: {title: "Date of all cause dementia report"}
130836: {title: "Date F00 first reported (dementia in alzheimer's disease)"}
130838: {title: "Date F01 first reported (vascular dementia)"}
130840: {title: "Date F02 first reported (dementia in other diseases classified elsewhere)"}
130842: {title: "Date F03 first reported (unspecified dementia)"}
130894: {title: "Date F32 first reported (depressive episode)"}
130896: {title: "Date F33 first reported (recurrent depressive disorder)"}
131036: {title: "Date G30 first reported (alzheimer's disease)"}
131286: {title: "Date I10 first reported (essential (primary) hypertension)"}
