; NSIS 3. windows_installers.py passes VERSION, PROGRAM (the built folder), ICON, SIZE_KIB and OUT.
; Silently: setup.exe /S [/NOPATH] [/D=folder]

; Our Wine runs only 64-bit programs. NSIS for Windows has only 32-bit stubs, which do as well.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif
SetCompressor /SOLID lzma
ManifestDPIAware true
RequestExecutionLevel user

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Sections.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\aogui"
!define UNINSTALLER "aogui-uninstall.exe"

Name "aogui ${VERSION}"
OutFile "${OUT}"
BrandingText " "
InstallDir "$LOCALAPPDATA\Programs\aogui"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_FINISHPAGE_RUN "$INSTDIR\aogui.exe"
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse reason
  MessageBox MB_OK|MB_ICONSTOP "${reason}" /SD IDOK
  SetErrorLevel 2
  Abort "${reason}"
!macroend

; A program that is running cannot be opened for writing.
!macro RefuseIfRunning program
  ${If} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${If} ${Errors}
      !insertmacro Refuse "aogui is running. Close it, and try again."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only what the installer put there: the user may have saved designs beside it.
!macro RemoveProgram folder
  ${If} ${FileExists} "${folder}\_internal\aosynth_data\*.*"
    !insertmacro RefuseIfRunning "${folder}\aogui.exe"
    !insertmacro RefuseIfRunning "${folder}\aogui-cli.exe"
    !insertmacro RefuseIfRunning "${folder}\aogui.com"
    ${If} ${FileExists} "${folder}\aogui.com"
      ExecWait '"${folder}\aogui.exe" --installer-remove-from-path'
    ${EndIf}
    RMDir /r "${folder}\_internal"
    Delete "${folder}\aogui.exe"
    Delete "${folder}\aogui-cli.exe"
    Delete "${folder}\aogui.com"
  ${EndIf}
  Delete "${folder}\${UNINSTALLER}"
  RMDir "${folder}"
!macroend

Section "aogui, with a Start menu entry"
  SectionIn RO
  ${If} ${FileExists} "$INSTDIR\_internal\*.*"
  ${AndIfNot} ${FileExists} "$INSTDIR\_internal\aosynth_data\*.*"
    !insertmacro Refuse "Another program is installed in $INSTDIR. Choose another folder."
  ${EndIf}
  ; An upgrade must not mix old libraries with new ones.
  ReadRegStr $1 HKCU "${ENTRY}" InstallLocation
  ${If} $1 != ""
    !insertmacro RemoveProgram $1
  ${EndIf}
  !insertmacro RemoveProgram $INSTDIR

  SetOutPath "$INSTDIR"
  File /r "${PROGRAM}\*"
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"
  WriteRegStr HKCU "${ENTRY}" DisplayName "aogui"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "$INSTDIR\aogui.exe"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${SIZE_KIB}
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
  SetOutPath "$PROFILE" ; The shortcut starts there.
  CreateShortcut "$SMPROGRAMS\aogui.lnk" "$INSTDIR\aogui.exe"
SectionEnd

Section "The aogui command, on your PATH" COMMAND
  ; A console tries .com before .exe, so there "aogui" is the program that can print.
  CopyFiles /SILENT "$INSTDIR\aogui-cli.exe" "$INSTDIR\aogui.com"
  ; The program edits PATH itself, because NSIS would cut a long one at 1024 letters.
  ExecWait '"$INSTDIR\aogui.exe" --installer-add-to-path'
SectionEnd

Function .onInit
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/NOPATH" $1
  ${IfNot} ${Errors}
    !insertmacro UnselectSection ${COMMAND}
  ${EndIf}
FunctionEnd

Section Uninstall
  !insertmacro RemoveProgram $INSTDIR
  Delete "$SMPROGRAMS\aogui.lnk"
  DeleteRegKey HKCU "${ENTRY}"
  DeleteRegKey HKCU "Software\aogui"
  RMDir /r "$LOCALAPPDATA\aogui\Cache"
  RMDir /r "$LOCALAPPDATA\aogui\Logs"
  ; Unsaved work is the user's own, and so are the unpacked files that their designs link to.
  RMDir "$LOCALAPPDATA\aogui\recovery"
  RMDir "$LOCALAPPDATA\aogui"
SectionEnd
