# What the software of 1995 to 2005 reads, and what stands in for what. See docs/reference/dependencies.md.
format: 1

# A product's versions are given oldest first, and each stands in for those before it.
products:
  - {name: QuickTime, also: [QT, QTW], versions: [2, 2.5, 3, 4, 5, 6, 7], source: "http://xhelmboyx.tripod.com/"}
  - {name: Video for Windows, also: [VfW], source: "http://jmcgowan.com/avinstal.html"}
  - {name: Indeo, also: [Indeo Video], versions: [4, 5], source: model-labelled}
  - {name: Director, versions: [3, 4, 5, 6, 7, 8, 8.5, MX, 10], source: "https://adobe.fandom.com/wiki/Adobe_Director"}
  - {name: Shockwave, also: [Shockwave for Director], versions: [5, 6, 7, 8, 8.5, 10], source: model-labelled}
  - {name: Flash, also: [Shockwave Flash], versions: [2, 3, 4, 5, 6, 7, 8], source: "http://tedpatrick.com/2006/08/"}
  - {name: Acrobat, also: [Adobe Reader], versions: [2, 3, 4, 5, 6, 7], source: "https://www.prepressure.com/pdf/basics/version"}
  - {name: VBRUN100.DLL, also: [VBRUN100], source: model-labelled}
  - {name: VBRUN200.DLL, also: [VBRUN200], source: model-labelled}
  - {name: VBRUN300.DLL, also: [VBRUN300], source: model-labelled}
  - {name: VB40016.DLL, also: [VB40016], source: model-labelled}
  - {name: VB40032.DLL, also: [VB40032], source: model-labelled}
  - {name: MSVBVM50.DLL, also: [MSVBVM50], source: model-labelled}
  - {name: MSVBVM60.DLL, also: [MSVBVM60], source: model-labelled}
  - {name: MS-DOS, also: [DOS, PC DOS, FreeDOS], kind: system, source: model-labelled}
  - {name: Windows, also: [Win, Windows for Workgroups], kind: system, versions: [3.1, 95, 98, Me, 2000, XP], source: model-labelled}
  - {name: Windows NT, also: [WinNT], kind: system, source: model-labelled}
  - {name: Mac OS, also: [System], kind: system, versions: [7, 8, 9], source: model-labelled}
  - {name: Mac OS X, also: [OS X], kind: system, versions: [10.2, 10.3, 10.4], source: model-labelled}

includes:
  - {module: MS-DOS, has: ["platform:dos"], source: model-labelled}
  - {module: Windows, has: ["platform:win16"], source: model-labelled}
  - {module: Windows 95, has: ["platform:win32"], source: model-labelled}
  - {module: Windows NT, has: ["platform:win16", "platform:win32", Video for Windows], source: model-labelled}
  - {module: Mac OS, has: ["platform:mac68k"], source: model-labelled}
  - {module: Mac OS X, has: ["platform:macosx"], source: model-labelled}
  - {module: Windows 95, has: [Video for Windows], source: "http://jmcgowan.com/avinstal.html"}
  - {module: Windows 98, has: [MSVBVM50.DLL], source: model-labelled}
  - {module: Windows Me, has: [MSVBVM60.DLL], source: model-labelled}
  - {module: Mac OS 8, has: [QuickTime 2.5], source: model-labelled}
  - {module: Mac OS 9, has: [QuickTime 4], source: model-labelled}
  - {module: Mac OS X, has: [QuickTime 5], source: model-labelled}
  - {module: Mac OS X 10.2, has: [QuickTime 6], source: model-labelled}
  - {module: Mac OS X 10.4, has: [QuickTime 7], source: model-labelled}
  # ScummVM and Wine have decoders of their own for these.
  - {module: "emulator:scummvm", has: [QuickTime 3, Video for Windows], source: model-labelled}
  - {module: "emulator:wine", has: [Video for Windows], source: model-labelled}

# `when` names keys of a file's metadata (docs/reference/characterisation.md), or `puid`.
formats:
  - {name: QuickTime movie, when: {container: quicktime}, needs: [QuickTime], played_as: quicktime, source: "http://xhelmboyx.tripod.com/"}
  - {name: Sorenson Video, when: {container: quicktime, video_codec: svq1}, needs: [QuickTime 3], source: "http://www.hcs.harvard.edu/~tabanger/sorenson/"}
  - {name: QDesign Music, when: {container: quicktime, audio_codec: qdmc}, needs: [QuickTime 3], source: "http://www.hcs.harvard.edu/~tabanger/sorenson/"}
  - {name: PureVoice, when: {container: quicktime, audio_codec: qcelp}, needs: [QuickTime 3], source: "http://xhelmboyx.tripod.com/"}
  - {name: "IMA 4:1 sound", when: {container: quicktime, audio_codec: adpcm_ima_qt}, needs: [QuickTime 2], source: model-labelled}
  - {name: QDesign Music 2, when: {container: quicktime, audio_codec: qdm2}, needs: [QuickTime 4], source: model-labelled}
  - {name: Sorenson Video 3, when: {container: quicktime, video_codec: svq3}, needs: [QuickTime 5], source: "http://xhelmboyx.tripod.com/"}
  - {name: MPEG-4 video, when: {container: [quicktime, mp4], video_codec: mpeg4}, needs: [QuickTime 6], source: "http://encyclopedia.kids.net.au/page/qu/QuickTime"}
  - {name: AAC sound, when: {container: [quicktime, mp4], audio_codec: aac}, needs: [QuickTime 6], source: model-labelled}
  - {name: H.264 video, when: {container: [quicktime, mp4], video_codec: h264}, needs: [QuickTime 7], source: "http://www.cdrom-guide.com/forums/showpost.php?p=1612791&postcount=1"}
  - {name: AVI movie, when: {container: avi}, needs: [Video for Windows], played_as: avi, source: "http://jmcgowan.com/avicodecs.html"}
  - {name: Indeo 4 video, when: {video_codec: indeo4}, needs: [Indeo 4], source: model-labelled}
  - {name: Indeo 5 video, when: {video_codec: indeo5}, needs: [Indeo 5], source: model-labelled}
  - {name: Director movie, when: {container: director}, needs: [Director], version_from: director_version, played_as: director, only_starts: true, source: "https://adobe.fandom.com/wiki/Adobe_Director"}
  - {name: Shockwave movie, when: {container: shockwave}, needs: [Shockwave], version_from: director_version, in_projectors: true, source: "https://adobe.fandom.com/wiki/Adobe_Director"}
  - {name: Flash movie, when: {container: flash}, needs: [Flash], version_from: flash_version, played_as: flash, in_projectors: true, source: "http://benjaminwolsey.de/node/105"}
  - {name: Program in Visual Basic 1, when: {runtime_library: vbrun100.dll}, needs: [VBRUN100.DLL], source: model-labelled}
  - {name: Program in Visual Basic 2, when: {runtime_library: vbrun200.dll}, needs: [VBRUN200.DLL], source: model-labelled}
  - {name: Program in Visual Basic 3, when: {runtime_library: vbrun300.dll}, needs: [VBRUN300.DLL], source: model-labelled}
  - {name: Program in Visual Basic 4 (16-bit), when: {runtime_library: vb40016.dll}, needs: [VB40016.DLL], source: model-labelled}
  - {name: Program in Visual Basic 4 (32-bit), when: {runtime_library: vb40032.dll}, needs: [VB40032.DLL], source: model-labelled}
  - {name: Program in Visual Basic 5, when: {runtime_library: msvbvm50.dll}, needs: [MSVBVM50.DLL], source: model-labelled}
  - {name: Program in Visual Basic 6, when: {runtime_library: msvbvm60.dll}, needs: [MSVBVM60.DLL], source: model-labelled}
  - {name: PDF 1.0, when: {pdf_version: 1.0}, needs: [Acrobat], source: "https://www.prepressure.com/pdf/basics/version"}
  - {name: PDF 1.1, when: {pdf_version: 1.1}, needs: [Acrobat 2], source: "https://www.prepressure.com/pdf/basics/version"}
  - {name: PDF 1.2, when: {pdf_version: 1.2}, needs: [Acrobat 3], source: "https://www.prepressure.com/pdf/basics/version"}
  - {name: PDF 1.3, when: {pdf_version: 1.3}, needs: [Acrobat 4], source: "https://markupuk.org/2018/webhelp/ar06s05s01.html"}
  - {name: PDF 1.4, when: {pdf_version: 1.4}, needs: [Acrobat 5], source: "https://markupuk.org/2018/webhelp/ar06s05s01.html"}
  - {name: PDF 1.5, when: {pdf_version: 1.5}, needs: [Acrobat 6], source: "https://markupuk.org/2018/webhelp/ar06s05s01.html"}
  - {name: PDF 1.6, when: {pdf_version: 1.6}, needs: [Acrobat 7], source: "https://markupuk.org/2018/webhelp/ar06s05s01.html"}
