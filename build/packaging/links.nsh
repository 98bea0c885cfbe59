; Offers Wherry under Windows's "Default apps" as a handler of links, without taking them from another program.
!macro customInstall
  WriteRegStr SHCTX "Software\Classes\Wherry.Link" "" "Wherry link"
  WriteRegStr SHCTX "Software\Classes\Wherry.Link\shell\open\command" "" '"$INSTDIR\Wherry.exe" -- "%1"'
  WriteRegStr SHCTX "Software\Wherry\Capabilities" "ApplicationDescription" "A two-pane file manager"
  WriteRegStr SHCTX "Software\Wherry\Capabilities\URLAssociations" "ftp" "Wherry.Link"
  WriteRegStr SHCTX "Software\Wherry\Capabilities\URLAssociations" "ftpes" "Wherry.Link"
  WriteRegStr SHCTX "Software\Wherry\Capabilities\URLAssociations" "ftps" "Wherry.Link"
  WriteRegStr SHCTX "Software\Wherry\Capabilities\URLAssociations" "sftp" "Wherry.Link"
  WriteRegStr SHCTX "Software\RegisteredApplications" "Wherry" "Software\Wherry\Capabilities"
!macroend

!macro customUnInstall
  DeleteRegValue SHCTX "Software\RegisteredApplications" "Wherry"
  DeleteRegKey SHCTX "Software\Wherry"
  DeleteRegKey SHCTX "Software\Classes\Wherry.Link"
!macroend
