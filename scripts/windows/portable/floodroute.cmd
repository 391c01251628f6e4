@echo off
"%~dp0python\python.exe" -I "%~dp0python\start.py" %*
exit /b %errorlevel%
