; build.py defines VERSION, OLDEST_BUILD, PYTHON_DLL, TREE, ICON, PANEL, PLUGINS, REMOVALS, KILOBYTES and OUTPUT,
; and chooses the compressor.
Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
AllowSkipFiles off

!addplugindir "${PLUGINS}"
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define NAME "HMP Desktop"
!define PROGRAM "$INSTDIR\${NAME}.exe"
!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\${NAME}"

; Exit statuses, after NSIS's own 1 (cancelled) and 2 (failed).
!define STILL_RUNNING 3
!define OLD_WINDOWS 4
!define NOT_WRITABLE 5
!define OLD_PROCESSOR 6

Name "${NAME}"
OutFile "${OUTPUT}"
BrandingText "${NAME} ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${KEY}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${PANEL}"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_ALWAYSSHOW
!define MUI_LANGDLL_WINDOWTITLE "${NAME}"
!define MUI_LANGDLL_INFO "请选择语言。 Choose a language."
!define MUI_LANGDLL_REGISTRY_ROOT HKCU
!define MUI_LANGDLL_REGISTRY_KEY "${KEY}"
!define MUI_LANGDLL_REGISTRY_VALUENAME InstallerLanguage

!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!insertmacro MUI_PAGE_WELCOME
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE CheckChosenFolder
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_NOREBOOTSUPPORT
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_FINISHPAGE_SHOWREADME
!define MUI_FINISHPAGE_SHOWREADME_TEXT "$(OnDesktop)"
!define MUI_FINISHPAGE_SHOWREADME_FUNCTION AddDesktopShortcut
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(FilesStay)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE SimpChinese
!insertmacro MUI_RESERVEFILE_LANGDLL

!macro Text name english chinese
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_SIMPCHINESE} "${chinese}"
!macroend
!insertmacro Text Welcome \
  "${NAME} plans the high-level maintenance of high-speed trains.$\r$\n$\r$\nIt is installed for you alone, and \
  needs neither an administrator nor a network. It runs on 64-bit Windows 10 (version 1809) or later.$\r$\n$\r$\nAn \
  earlier version is replaced. Your workbooks and settings stay." \
  "${NAME} 用于编制动车组高级修计划。$\r$\n$\r$\n仅为当前用户安装，无需管理员权限，无需联网。\
  需要 64 位 Windows 10（1809 版）或更高版本。$\r$\n$\r$\n如已安装旧版本，将直接替换。您的工作簿和设置都会保留。"
!insertmacro Text OnDesktop "Put a shortcut on the desktop" "在桌面创建快捷方式"
!insertmacro Text FilesStay \
  "${NAME} will be removed from this folder. Your workbooks and settings stay, even those in this folder." \
  "将从以下文件夹卸载 ${NAME}。您的工作簿和设置都会保留，包括保存在此文件夹中的文件。"
!insertmacro Text Running \
  "${NAME} is running. Save your work and close it, then choose Retry." \
  "${NAME} 正在运行。请保存并关闭程序，然后单击“重试”。"
!insertmacro Text NotWritable \
  "You may not write in this folder. Choose another folder." "您没有此文件夹的写入权限。请选择其他文件夹。"

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName "${NAME}"
VIAddVersionKey /LANG=0 FileDescription "${NAME} Setup"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright ""

; Windows lets nobody write to a library that a process has loaded.
!macro RequireClosed folder
  ${DoWhile} ${FileExists} "${folder}\runtime\${PYTHON_DLL}"
    SetFileAttributes "${folder}\runtime\${PYTHON_DLL}" NORMAL
    ClearErrors
    FileOpen $0 "${folder}\runtime\${PYTHON_DLL}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(Running)" /SD IDCANCEL IDCANCEL`
      SetErrorLevel ${STILL_RUNNING}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Each version's own uninstaller knows its files, so none is left to go stale.
!macro RemoveEarlier folder
  ${If} ${FileExists} "${folder}\runtime\hmp_start.py"
  ${AndIf} ${FileExists} "${folder}\uninstall.exe"
    ExecWait '"${folder}\uninstall.exe" /S _?=${folder}'
    Delete "${folder}\uninstall.exe"
    RMDir "${folder}"
  ${EndIf}
!macroend

; The program compiles its solver into a folder for each version, and compiles it again if that folder is gone.
!macro RemoveCompiledSolvers
  FindFirst $0 $1 "$LOCALAPPDATA\${NAME}\kernels-*"
  ${DoWhile} $1 != ""
    RMDir /r "$LOCALAPPDATA\${NAME}\$1"
    FindNext $0 $1
  ${Loop}
  FindClose $0
!macroend

!macro ChangePath how
  nsExec::Exec '"$INSTDIR\runtime\python.exe" -IB -m hmp_path ${how}'
  Pop $0
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=500
!macroend

Function .onInit
  ${IfNot} ${AtLeastBuild} ${OLDEST_BUILD}
    MessageBox MB_ICONSTOP "${NAME} 需要 64 位 Windows 10（1809 版）或更高版本。$\r$\n\
      ${NAME} needs 64-bit Windows 10 (version 1809) or later." /SD IDOK
    SetErrorLevel ${OLD_WINDOWS}
    Quit
  ${EndIf}
  processor::check
  ${If} $0 == "old"
    MessageBox MB_ICONSTOP "这台电脑的处理器太旧，${NAME} 需要支持 x86-64-v2（SSE4.2）的处理器。\
      请换用较新的电脑；如果是虚拟机，请联系管理员更改处理器类型。$\r$\n$\r$\n\
      This PC's processor is too old: ${NAME} needs one that supports x86-64-v2 (SSE4.2). \
      Use a newer PC. On a virtual machine, ask the administrator to change the processor type." /SD IDOK
    SetErrorLevel ${OLD_PROCESSOR}
    Quit
  ${EndIf}
  !insertmacro MUI_LANGDLL_DISPLAY
FunctionEnd

; Sets the error flag if no file can be made in $INSTDIR.
Function ProbeFolder
  CreateDirectory "$INSTDIR"
  ClearErrors
  GetTempFileName $0 "$INSTDIR"
  ${If} ${Errors}
    MessageBox MB_ICONEXCLAMATION "$(NotWritable)" /SD IDOK
    SetErrors
  ${Else}
    Delete $0
    ClearErrors
  ${EndIf}
FunctionEnd

Function CheckChosenFolder
  Call ProbeFolder
  ${IfThen} ${Errors} ${|} Abort ${|}
FunctionEnd

Function AddDesktopShortcut
  CreateShortcut "$DESKTOP\${NAME}.lnk" "${PROGRAM}"
FunctionEnd

Section
  Call ProbeFolder
  ${If} ${Errors}
    SetErrorLevel ${NOT_WRITABLE}
    Quit
  ${EndIf}
  ReadRegStr $R0 HKCU "${KEY}" InstallLocation
  ${IfThen} $R0 == "" ${|} StrCpy $R0 $INSTDIR ${|}
  !insertmacro RequireClosed $R0
  !insertmacro RequireClosed $INSTDIR
  ${IfThen} ${FileExists} "$DESKTOP\${NAME}.lnk" ${|} StrCpy $R1 "on the desktop" ${|}
  !insertmacro RemoveEarlier $R0
  !insertmacro RemoveEarlier $INSTDIR
  !insertmacro RemoveCompiledSolvers

  ; The uninstaller comes first, so that an installation that is broken off can be removed too.
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${KEY}" DisplayName "${NAME}"
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" DisplayIcon "${PROGRAM}"
  WriteRegStr HKCU "${KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${KEY}" InstallerLanguage $LANGUAGE
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1
  ; Naming thousands of files on the page would take longer than writing them.
  SetDetailsPrint none
  File /r "${TREE}/*"
  !insertmacro ChangePath add

  ; This is the folder that the shortcuts start in.
  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "${PROGRAM}"
  ${IfThen} $R1 != "" ${|} Call AddDesktopShortcut ${|}
  SetDetailsPrint both
SectionEnd

Function un.onInit
  !insertmacro MUI_UNGETLANGUAGE
FunctionEnd

Section Uninstall
  !insertmacro RequireClosed $INSTDIR
  !insertmacro ChangePath remove
  SetOutPath "$TEMP"
  SetDetailsPrint none
  !insertmacro RemoveCompiledSolvers
  ; Every shipped file by name, then every shipped folder if it is empty, so that users' files stay.
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\${NAME}.lnk"
  Delete "$DESKTOP\${NAME}.lnk"
  DeleteRegKey HKCU "${KEY}"
  SetDetailsPrint both
SectionEnd
