tap485_script(install install.sh)
