@echo off
rem The command line of the installed app, run by the Node inside Electron.
setlocal
set "WHERRY_APP=%~dp0..\..\Wherry.exe"
set ELECTRON_RUN_AS_NODE=1
"%WHERRY_APP%" "%~dp0..\app.asar\cli\main.js" %*
exit /b %errorlevel%
