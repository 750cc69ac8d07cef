# Which elements answer which requirement. docs/reference/mets.md describes the fields.
format: 1
schemas:
  - id: mets
    namespaces: [http://www.loc.gov/METS/, http://www.loc.gov/METS/v2]
    rules:
      - {requirement: R9, element: file, value: "@MIMETYPE"}
      - {requirement: R13, element: file, value: "@CHECKSUMTYPE"}
      - requirement: R12
        element: transformFile
        value: "@TRANSFORMALGORITHM"
        when: {field: "@TRANSFORMTYPE", matches: decryption}

  # Table 1 of the paper, with the names that PREMIS 2 and 3 gave to the same things.
  - id: premis
    namespaces:
      - http://www.loc.gov/standards/premis
      - http://www.loc.gov/standards/premis/v1
      - info:lc/xmlns/premis-v2
      - http://www.loc.gov/premis/v3
    rules:
      - {requirement: R1, element: storageMedium}

      # The paper gives all hardware to each of R3 to R6. Where it has a type, that decides.
      - requirement: R3
        element: hardware
        value: &hardware [hwName, hwOtherInformation]
        detail: hwType
        when: {field: hwType, matches: &processor processor|cpu}
      - requirement: R4
        element: hardware
        value: *hardware
        detail: hwType
        when: {field: hwType, matches: &memory 'memory|\bram\b'}
      - requirement: R5
        element: hardware
        value: *hardware
        detail: hwType
        when: {field: hwType, matches: &board '(mother|main|logic) ?board|chipset'}
      - requirement: R2
        element: hardware
        value: *hardware
        detail: hwType
        when: {field: hwType, matches: &drive 'storage device|\bdrive\b'}
      - requirement: R6
        element: hardware
        value: *hardware
        detail: hwType
        when: {field: hwType, matches: &peripheral 'peripheral|device|input|output|\bdrive\b'}
      - {requirement: [R3, R4, R5, R6], element: hardware, value: *hardware, detail: hwType, otherwise: true}

      - requirement: R7
        element: software
        value: &software [swName, swVersion]
        when: {field: swType, matches: &storage 'storage|file ?system'}
      - requirement: R8
        element: software
        value: *software
        detail: [swType, swOtherInformation, swDependency]
        otherwise: true
      - requirement: R8
        element: creatingApplication
        value: [creatingApplicationName, creatingApplicationVersion]
        detail: [dateCreatedByApplication, creatingApplicationExtension/*]

      # In PREMIS 3 an environment is an object of its own.
      - requirement: R3
        element: environmentDesignation
        value: &environment [environmentName, environmentVersion]
        when: {field: &function ../environmentFunction/environmentFunctionType, matches: *processor}
      - {requirement: R4, element: environmentDesignation, value: *environment, when: {field: *function, matches: *memory}}
      - {requirement: R5, element: environmentDesignation, value: *environment, when: {field: *function, matches: *board}}
      - {requirement: R2, element: environmentDesignation, value: *environment, when: {field: *function, matches: *drive}}
      - {requirement: R6, element: environmentDesignation, value: *environment, when: {field: *function, matches: *peripheral}}
      - {requirement: R7, element: environmentDesignation, value: *environment, when: {field: *function, matches: *storage}}
      - requirement: R3
        element: environmentDesignation
        value: *environment
        when: {field: *function, matches: hardware}
        otherwise: true
      - {requirement: R8, element: environmentDesignation, value: *environment, detail: *function, otherwise: true}

      - {requirement: R9, element: formatDesignation, value: [formatName, formatVersion]}
      - {requirement: R9, element: formatRegistry, value: [formatRegistryName, formatRegistryKey]}
      - {requirement: R10, element: objectIdentifier, value: objectIdentifierType, detail: objectIdentifierValue}
      - requirement: R11
        element:
          - relatedObjectIdentifierType
          - relatedEventIdentifierType
          - linkingEventIdentifierType
          - linkingIntellectualEntityIdentifierType
      - {requirement: R12, element: inhibitors, value: [inhibitorType, inhibitorTarget]}
      - {requirement: R13, element: fixity, value: messageDigestAlgorithm, detail: messageDigestOriginator}

      # The paper gives every property to each of R14 to R17. Where it has a type, that decides.
      - requirement: R23
        element: significantProperties
        value: significantPropertiesValue
        when: {field: significantPropertiesType, matches: ^important factor}
      - requirement: R24
        element: significantProperties
        value: significantPropertiesValue
        when: {field: significantPropertiesType, matches: ^assessment}
      - requirement: R15
        element: significantProperties
        value: &property [significantPropertiesType, significantPropertiesValue]
        when: {field: significantPropertiesType, matches: appearance|rendering|layout}
      - requirement: R16
        element: significantProperties
        value: *property
        when: {field: significantPropertiesType, matches: 'behaviou?r'}
      - requirement: R17
        element: significantProperties
        value: *property
        when: {field: significantPropertiesType, matches: \breference|context|structure}
      - requirement: R14
        element: significantProperties
        value: *property
        when: {field: significantPropertiesType, matches: .}
        otherwise: true
      - requirement: [R14, R15, R16, R17]
        element: significantProperties
        value: [., significantPropertiesValue]
        otherwise: true

      - {requirement: R18, element: event, value: eventType, detail: eventDateTime}
      - requirement: R19
        element: linkingAgentIdentifier
        label: agent
        value: [linkingAgentIdentifierType, linkingAgentIdentifierValue]
        detail: linkingAgentRole
      - requirement: R19
        element: eventOutcomeInformation
        label: outcome
        value: eventOutcome
        detail: [eventOutcomeDetail, eventOutcomeDetail/eventOutcomeDetailNote]
        when: {field: eventOutcome, matches: .}
      - requirement: R19
        element: eventOutcomeInformation
        label: outcome
        value: [eventOutcomeDetail, eventOutcomeDetail/eventOutcomeDetailNote]
        otherwise: true

      - {requirement: [R20, R21], element: permissionStatement, value: "*"}
      - {requirement: R21, element: rightsStatement, value: "*", when: {field: rightsBasis, matches: statut|law}}
      - {requirement: R20, element: rightsStatement, value: "*", otherwise: true}
      - requirement: R22
        element: preservationLevel
        value: [., preservationLevelValue]
        detail: [preservationLevelType, preservationLevelRole, preservationLevelDateAssigned]

  # The draft of MIX began its names with capitals.
  - id: mix
    namespaces: [http://www.loc.gov/mix/, http://www.loc.gov/mix/v10, http://www.loc.gov/mix/v20]
    rules:
      - {requirement: R14, element: [imageWidth, ImageWidth], label: width}
      - {requirement: R14, element: [imageHeight, ImageLength], label: height}
      - {requirement: R14, element: [colorSpace, ColorSpace], label: colour space}
      - {requirement: R14, element: [compressionScheme, CompressionScheme], label: compression}
      - {requirement: R14, element: [samplesPerPixel, SamplesPerPixel], label: samples per pixel}
      - {requirement: R14, element: [iccProfileName, ProfileName], label: colour profile}
      - {requirement: R14, element: [orientation, Orientation], label: orientation}
      - requirement: R14
        element: [bitsPerSample, BitsPerSample]
        label: bits per sample
        value: [., bitsPerSampleValue]

  - id: metsrights
    namespaces: http://cosimo.stanford.edu/sdr/metsrights/
    rules:
      - {requirement: R20, element: RightsDeclarationMD, value: ["@RIGHTSCATEGORY", RightsDeclaration]}

  # Rosetta's.
  - id: dnx
    namespaces: http://www.exlibrisgroup.com/dps/dnx
    rules:
      - {requirement: R9, element: key, when: {field: "@id", matches: ^(fileMIMEType|formatName)$}}
      - {requirement: R10, element: key, when: {field: "@id", matches: ^(object|internal)IdentifierType$}}
      - {requirement: R12, element: key, when: {field: "@id", matches: ^inhibitorType$}}
      - {requirement: R13, element: key, when: {field: "@id", matches: ^fixityType$}}
      - {requirement: R18, element: key, when: {field: "@id", matches: ^eventType$}}
      - {requirement: R22, element: key, when: {field: "@id", matches: ^preservationLevelValue$}}
