@echo off
title floodroute
if not exist "%~dp0python\python.exe" goto not_unpacked
echo floodroute is starting, and will open in your browser. Keep this window open while you work.
"%~dp0python\python.exe" -I "%~dp0python\start.py" --from-the-launcher %*
rem 130 is Ctrl+C.
if %errorlevel% equ 0 exit /b 0
if %errorlevel% equ 130 exit /b 0
echo.
echo floodroute has stopped, with code %errorlevel%.
goto keep_open

:not_unpacked
echo The folder "python" is not beside this file.
echo Right-click the zip file, choose "Extract All", and start floodroute in the new folder.

:keep_open
pause
exit /b 1
