; Inno Setup 6. installers.py passes Version, and the name of the output.
[Setup]
AppId=aogui
AppName=aogui
AppVersion={#Version}
; For this user alone, so that no administrator is needed.
PrivilegesRequired=lowest
DefaultDirName={autopf}\aogui
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
UninstallDisplayIcon={app}\aogui.exe
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[InstallDelete]
; An upgrade must not mix old libraries with new ones.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\..\dist\aogui\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\aogui"; Filename: "{app}\aogui.exe"

[Run]
Filename: "{app}\aogui.exe"; Description: "Start aogui"; Flags: nowait postinstall skipifsilent
